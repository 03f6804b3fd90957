fn main() -> std::process::ExitCode {
    qdiscope::main()
}
