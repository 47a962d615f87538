-- A generic for has no line event of its own for the first call of its iterator.
local loop = load("for key in next,\n{ 1 }\ndo\nlocal _ = key\nend")
debug.sethook(function(_, line) print(line) end, "l")
loop()
debug.sethook()
