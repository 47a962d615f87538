local a = {};
(function() a[0 < 1]() end)()
