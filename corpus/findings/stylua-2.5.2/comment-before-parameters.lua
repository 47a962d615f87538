function a --
() end
