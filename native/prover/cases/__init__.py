"""One refutation as a tree of cases, which can be saved, resumed and spread over machines."""
