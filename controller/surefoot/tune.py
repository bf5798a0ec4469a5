import json, os, types
P = types.SimpleNamespace(quickest=0.7, latest=1.0, stance=0.5, next=0.25, miss=100, time=0.08, tipping=0.5, swing=0.0,
  margin=0.025, single=1.45, double=0.4, clear=0.05, crouch=0.025, rate=3.0, wait=0.02, land=0.05, quick=0.04, hull=0.9, lead=2.0, fall=0.4)
vars(P).update(json.loads(os.environ.get("P", "{}")))
