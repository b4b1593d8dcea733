# Read by postBuild and by start, so that the cache is filled and used with the same settings.

# numba keys its cache on the processor, and an image is built on one machine and run on others.
# Naming a processor family makes the key the same on all that have its instructions.
if grep -qw avx2 /proc/cpuinfo 2>/dev/null; then
    export NUMBA_CPU_NAME=x86-64-v3 NUMBA_CPU_FEATURES=
fi

cores=$(python "$(dirname "${BASH_SOURCE[0]}")/cores.py") || cores=1
export NUMBA_NUM_THREADS=$cores OMP_NUM_THREADS=$cores OPENBLAS_NUM_THREADS=$cores MKL_NUM_THREADS=$cores
