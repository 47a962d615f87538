-- Lua 5.5 counts a long string towards the next cycle even while the collector is stopped. So a
-- cycle is finished before it stops, with the longest pause until the next one.
local collectgarbage, LONGEST = collectgarbage, 396800
local pause, minor

return function(option)
  if option == "stop" and not pause then
    pause, minor = collectgarbage("param", "pause", LONGEST), collectgarbage("param", "minormul", LONGEST)
    collectgarbage()
  elseif option == "restart" and pause then
    collectgarbage("param", "pause", pause)
    collectgarbage("param", "minormul", minor)
    pause = nil
  end
  return option
end
