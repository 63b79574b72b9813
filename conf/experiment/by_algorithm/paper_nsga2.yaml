# What experiment=paper changes in algorithm=nsga2, which alone has these keys.
report: population  # the paper's NSGA-II keeps no archive
tries: 1  # and mutates a child N times
