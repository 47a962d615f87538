function a(...) end
for b = 0, 240 do
  pcall(function(c, d) return 0 .. 0 .. d end, 0, setmetatable({}, {__concat = function()
    return a()
  end}))
end
