"""Lessons: their files, their checks, and a learner's way through one."""
