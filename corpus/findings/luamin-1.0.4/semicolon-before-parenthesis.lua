print();
(function() end)()
