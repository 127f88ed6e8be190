"""Feng, Tang and Wang: BAB against CPT as the paper describes it, and two variants of ours."""

from shopproof.compare.reproduce.feng import example, large, savings, small
from shopproof.compare.reproduce.feng.variants import Claims
from shopproof.compare.reproduce.lab import Lab


def run(lab: Lab) -> None:
    with Claims(lab) as claims:
        example.run(lab, claims)
        efforts = small.run(lab, claims) | large.run(lab, claims)
        savings.compare(lab, claims, efforts)
