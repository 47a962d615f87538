local a;
(function() return a[0 < 0] end)()
