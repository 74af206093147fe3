//! The build script. It gives the program for Windows its icon and its version, as Explorer shows them.

fn main() {
    println!("cargo::rerun-if-changed=assets/icon.ico");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows")
        && let Err(error) = winresource::WindowsResource::new().set_icon("assets/icon.ico").compile()
    {
        // Without a resource compiler it is still worth building.
        println!("cargo::warning=the program will have no icon: {error}");
    }
}
