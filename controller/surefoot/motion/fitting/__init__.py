"""Fitting a motion to a body: rehearse it, and change the least that makes the rehearsal go well."""
