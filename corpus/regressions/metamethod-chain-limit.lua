-- An access may consult 2000 metamethods, and then still look into the table that it has reached.
collectgarbage("stop") -- collecting after each of so many allocations would be slow
local t = { present = 1 }
for _ = 1, 2000 do t = setmetatable({}, { __index = t, __newindex = t }) end
for _, source in ipairs { "return t.present", "return t.absent", "t.present = 2", "t.absent = 2" } do
  print(pcall(load(source, "=chain", "t", { t = t })))
end
