//! Tests the listening tools: the A/B comparison on the audio thread, ABX, and `lapstrake listen`.

mod abx;
mod allocator;
mod analyse;
mod command;
mod comparison;
mod export;
mod page;
mod panels;
mod prepare;
mod rig;
mod spreadsheets;
