-- Runs nothing: gives the drivers numbers in (0, 1) that are the same on every Lua.
local state = 12345
return function()
  state = state * 16807 % 2147483647
  return state / 2147483647
end
