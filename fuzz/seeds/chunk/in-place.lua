global next; global total = 0
local function read(...t) for i = 1, t.n do total = total + t[i] end return ... end
local function pack(...t) t.n = 2; for k, v in next, t do total = k end return ... end
for i in function(_, i) return not i or nil end do pack(read(1, 2.5, 3)) end
