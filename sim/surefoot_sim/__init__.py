"""Simulation, scenarios, reports and tuning for Surefoot. Its public interface is the `surefoot` command."""
