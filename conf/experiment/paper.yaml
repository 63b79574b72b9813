# @package _global_
# The paper's comparison as one sweep: python -m solver experiment=paper
# 288 runs, 24 minutes of search. A key on the command line replaces its value here, as in
# experiment=paper instance=p01,p02 time_limit=20. See docs/paper.md.
# by_algorithm/ holds the keys that only one of its algorithms has.
rules: paper
workers: 1  # the paper's algorithms are sequential, and its NSGA-II has one population
time_limit: 5

hydra:
  mode: MULTIRUN
  sweeper:
    # Seeds vary slowest, so a sweep that is cut short still covers every instance.
    params:
      seed: 1,2,3
      instance: p01,p02,p03,p04,p05,p06,p07,p08,p09,p10,p11,p12,p13,p14,p15,p16,p17,p18,p19,p20,p21,p22,p23,p24,p25,p26,p27,p28,p29,p30,p31,p32
      algorithm: msmls,nsga2,msmls_plus
