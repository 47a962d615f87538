-- Section 4.7 of the manual: the line hook "is called when the interpreter is about to start the
-- execution of a new line of code, or when it jumps back in the code". Line 8 is entered once.
local events = 0
local function hook(event, line)
  if event == "line" and line == 8 then events = events + 1 end
end
debug.sethook(hook, "l", 1)
local n = #type(1) + #type(2)
debug.sethook()
print(events == 1)
