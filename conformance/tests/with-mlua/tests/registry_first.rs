#![cfg(not(target_vendor = "apple"))]

extern crate registry;

extern crate luadiff;

mod constructors;
