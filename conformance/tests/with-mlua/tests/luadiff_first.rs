#![cfg(not(target_vendor = "apple"))]

extern crate luadiff;

extern crate registry;

mod constructors;
