#!/bin/bash
# Usage: sbatch job.sbatch PROBLEM.json
# The job puts itself back in the queue until the solve has ended, and goes on from its checkpoint.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-task=1
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --signal=TERM@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

problem=$1
state=${problem%.json}.checkpoint
result=${problem%.json}.result.json

srun --mpi=pmix --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  quadbound solve "$problem" --threads "$SLURM_CPUS_PER_TASK" \
  --checkpoint "$state" --resume "$state" --checkpoint-interval 600 --output "$result"

if head -n 1 "$result" | grep -q '"status": "interrupted"'; then
  scontrol requeue "$SLURM_JOB_ID"
fi
