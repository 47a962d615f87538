local m = setmetatable({}, {__close = print, __index = select, __lt = rawequal})
local co = coroutine.wrap(function(...)
  local c <close> = m
  for k in next, {1}, nil, m do end
  return m < m, coroutine.yield(...)
end)
return pcall(co, 1), co()
