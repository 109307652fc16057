//! The kernel's limits on a child that runs checked code: Landlock, on Linux 5.13 and later.

use std::path::Path;
use std::process::Command;

/// The child and its descendants may change files only below `scratch`. Newer kernels also deny
/// them TCP and signals to other processes. A kernel without Landlock leaves the child as it was.
#[cfg(target_os = "linux")]
pub fn confine(command: &mut Command, scratch: &Path) {
    use std::os::fd::AsRawFd;
    use std::os::unix::process::CommandExt;

    let Ok(Some(rules)) = rules(scratch) else { return };
    // The crate's own `restrict_self` does not promise to be safe between `fork` and `exec`.
    // SAFETY: both calls are async-signal-safe, and the closure owns the descriptor.
    unsafe {
        command.pre_exec(move || {
            let is_confined = libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0
                && libc::syscall(libc::SYS_landlock_restrict_self, rules.as_raw_fd(), 0) == 0;
            if is_confined { Ok(()) } else { Err(std::io::Error::last_os_error()) }
        });
    }
}

#[cfg(not(target_os = "linux"))]
pub fn confine(_: &mut Command, _: &Path) {}

#[cfg(target_os = "linux")]
fn rules(scratch: &Path) -> Result<Option<std::os::fd::OwnedFd>, landlock::RulesetError> {
    use landlock::{
        ABI, Access, AccessFs, AccessNet, Ruleset, RulesetAttr, RulesetCreatedAttr, Scope,
        path_beneath_rules,
    };

    // What an older kernel lacks of this version is left out.
    let version = ABI::V6;
    let writing = AccessFs::from_write(version);
    let rules = Ruleset::default()
        .handle_access(writing)?
        .handle_access(AccessNet::from_all(version))?
        .scope(Scope::from_all(version))?
        .create()?
        .add_rules(path_beneath_rules([scratch, Path::new("/dev/null")], writing))?;
    Ok(rules.into())
}
