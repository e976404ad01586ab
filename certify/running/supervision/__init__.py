"""Keeps a command alive whatever an algorithm does. No harness or engine has to take part.

1. The `watch` looks at the stack. It knows an algorithm's frames by their code, so nothing wraps
   the object that the audit inspects. If one call stays too long, it raises `Hang` in it, which
   engines handle as any error of the algorithm's. Past the deadline it raises `Stopped`.
2. A `worker` is a process that runs the whole command under the watch: a fork for the command
   line, and a reusable `sandbox` for a campaign. It has its own process group, which the system
   kills when the parent's end of a pipe closes. It sends the parent a draft of its result as it
   goes.
3. The `parent` looks for what the watch cannot see: a death, or silence in machine code. It then
   starts the work again, with a trace function that counts the calls into the algorithm and with
   each run rehearsed in a fork. The fatal call then raises `Crash` in place of being made. So a
   refutation always rests on a run that died on its own input, inside the algorithm's code.
"""
