mod formats;
mod rewrite;
mod session;
mod stg;
mod submatch;
mod syntax;
#[cfg(test)]
mod testing;
mod view;
