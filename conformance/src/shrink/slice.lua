-- Runs `script`, an instrumented function, until it has printed line number `wanted`. Prints after a
-- mark, as Lua source, which statements ran, which were under way, and in which others each began.
-- Any version of Lua can run this.
local real_print, real_write = print, io and io.write
local error, pairs, pcall, select, type = error, pairs, pcall, select, type
local format, gsub = string.format, string.gsub
local lines, depth = 0, 0
local stack, depth_of, last_line, callers = {}, {}, {}, {}

-- A positive number is a statement that begins, and a negative one is that statement's end. One
-- that is left by a jump or an error stays on the stack until an outer one ends.
local function note(statement)
  if lines >= wanted then error("done", 0) end
  if statement > 0 then
    local known = callers[statement] or {}
    callers[statement], known[stack[depth] or 0] = known, true
    depth = depth + 1
    stack[depth], depth_of[statement], last_line[statement] = statement, depth, lines
  else
    local own = depth_of[-statement]
    if own and own <= depth and stack[own] == -statement then depth = own - 1 end
  end
end

local function count_breaks(...)
  local values = {...}
  for i = 1, select("#", ...) do
    if type(values[i]) == "string" then lines = lines + select(2, gsub(values[i], "\n", "")) end
  end
end

function print(...)
  real_print(...)
  count_breaks("\n", ...)
end

if real_write then
  io.write = function(...)
    count_breaks(...)
    return real_write(...)
  end
end

local remove_hook = debug and debug.sethook
pcall(script, note)
if remove_hook then remove_hook() end

real_print("\n@@luadiff-trace@@")
for level = 1, depth do real_print(format("open(%d)", stack[level])) end
for statement, line in pairs(last_line) do
  if line + 1 >= wanted then real_print(format("recent(%d)", statement)) end
  for caller in pairs(callers[statement]) do real_print(format("ran(%d, %d)", statement, caller)) end
end
