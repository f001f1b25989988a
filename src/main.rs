fn main() -> std::process::ExitCode {
    stgsh::main()
}
