function a(b, ...)
  print(0)
  return ...
end
coroutine.resume(coroutine.create(function()
  a(type(pcall(function()
    local c
    return {[0 .. 0 .. setmetatable({}, {__concat = function(d, e)
      return a(0, e, 0)
    end})] = 0}
  end)))
end))
