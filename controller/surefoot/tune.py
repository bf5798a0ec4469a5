import json, os, types
P = types.SimpleNamespace(reflex=0.0, foot=2.0, com=5, comp=1.0, filt=0.005, tff=0.0, leash=0.03, pelvis=1.5, acc=1.0, vel=1.0, missx=0.3, low=0.6, margin2=0.015, quickest=0.7, latest=1.0, stance=0.5, next=0.25, miss=100, time=0.08, tipping=1.0, swing=0.0,
  margin=0.025, single=1.45, double=0.4, clear=0.05, crouch=0.025, rate=3.0, wait=0.02, land=0.05, quick=0.04, hull=0.9, lead=2.0, fall=0.4)
vars(P).update(json.loads(os.environ.get("P", "{}")))
vars(P).update(acc=0.8,next=0.1,stance=0.7,single=1.3,crouch=0.04,foot=1.45,pelvis=0.9); vars(P).update(json.loads(os.environ.get("P", "{}")))
