collectgarbage("stop") -- The bug does not need this; it spares the stressed run.
for a = 0, 20000 do
  local b = c
  local d = coroutine.create(function()
    local e <close> = setmetatable({}, {__close = function() b() end})
    f()
  end)
  coroutine.resume(d)
  function c() coroutine.close(d) end
end
c()
