"""Where work runs: the count of cores, threads, forked processes and Dask."""
