"""Who runs: the registry, parameters, plug-ins, commands, and reading their answers."""
