collectgarbage("stop") -- The bug does not need this; it spares the stressed run.
for a = 0, 20000 do
  local b = c
  local d = coroutine.create(function() b() end)
  function c() close(d) end
end
