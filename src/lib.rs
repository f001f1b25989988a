mod formats;
mod rewrite;
mod stg;
mod submatch;
mod syntax;
#[cfg(test)]
mod testing;
