local a = 0
::b::
a = a + 1
local function c() end
(function() return c end)()
if a < 2 then goto b end
