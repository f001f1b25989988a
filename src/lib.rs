mod rewrite;
mod stg;
mod submatch;
#[cfg(test)]
mod testing;
