(function --
() end)()
