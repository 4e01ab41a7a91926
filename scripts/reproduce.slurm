#!/bin/bash
#SBATCH --job-name=fdmstar
#SBATCH --array=1-8
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --mem=28G
#SBATCH --time=02:00:00

# One shard of the full run for each task of the array, all into results/cluster. From the checkout:
#   make build CMAKE_OPTIONS=-DFDMSTAR_NATIVE=OFF
#   sbatch scripts/reproduce.slurm [more options of fdmstar reproduce]
set -eu
shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))
shards=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
[ $# -gt 0 ] || set -- --size=full --name=cluster
exec "${FDMSTAR:-build/bin/fdmstar}" reproduce --shard="$shard/$shards" \
  --threads="${SLURM_CPUS_PER_TASK:-1}" "$@"
