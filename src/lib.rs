mod analysis;
mod base;
mod rules;
mod sim;
