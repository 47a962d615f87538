-- In generational mode a step never reports the end of a cycle.
collectgarbage("generational")
print(collectgarbage("step"), collectgarbage("step", 1 << 20))
