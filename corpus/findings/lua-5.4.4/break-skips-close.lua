for a in print, 0, 0, setmetatable({}, {__close = function() print(0) end}) do
  local b <close>
  break
end
print()
