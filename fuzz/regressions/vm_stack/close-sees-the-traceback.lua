local _ <close> = setmetatable({}, {__close = function(_, message) print(message) end})
error(1)
