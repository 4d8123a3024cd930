#![no_main]

smalliron_fuzz::target!();
