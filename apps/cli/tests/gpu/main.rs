fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
