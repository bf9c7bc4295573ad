//! The Lapstrake plugin.
