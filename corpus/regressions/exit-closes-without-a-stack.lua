-- When os.exit closes the state, no caller is left for a __close handler to see.
local function closing()
  return setmetatable({}, {__close = function() print(debug.getinfo(2, "n") ~= nil) end})
end
local outer <close> = closing()
pcall(string.gsub, "a", ".", function()
  local inner <close> = closing()
  os.exit(0, true)
end)
