"""Families: statistics with named members, each of which gets a p-value and an adjusted one."""
