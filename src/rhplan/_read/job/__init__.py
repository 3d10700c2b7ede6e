"""Job files. docs/jobs.md explains each field."""

from rhplan._read.job.apply import apply_job

__all__ = ["apply_job"]
