//! How much memory is left. A failed allocation aborts the process, so each large step asks first.
//!
//! The figures come from Linux's `/proc` and `/sys`. Where those are missing, nothing is refused.

use super::{Diagnostic, Result};
use std::cell::Cell;
use std::fmt::Display;
use std::path::Path;
use std::sync::LazyLock;

const MB: usize = 1 << 20;

/// What is kept free for the small allocations between two checks. The C library's allocator takes
/// address space in heaps of 64 MB, and needs twice that for a moment to align one.
const RESERVE: usize = 128 * MB;

/// The memory that the process can still take, and what sets that bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Room {
    pub bytes: usize,
    bound: &'static str,
}

/// The limits on this process, in bytes.
struct Caps {
    address_space: Option<usize>,
    data: Option<usize>,
    group: Option<usize>,
}

static CAPS: LazyLock<Caps> = LazyLock::new(|| {
    let limits = read("/proc/self/limits");
    Caps {
        address_space: field(&limits, "Max address space"),
        data: field(&limits, "Max data size"),
        group: group_limit(&read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup")),
    }
});

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// The number after `name` at the start of a line. `None` for `unlimited` too.
fn field(text: &str, name: &str) -> Option<usize> {
    text.lines()
        .find_map(|line| line.strip_prefix(name))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

fn kilobytes(text: &str, name: &str) -> Option<usize> {
    field(text, name)?.checked_mul(1024)
}

/// The tightest memory limit of the process's control group and those above it, in either version
/// of cgroups.
fn group_limit(groups: &str, mount: &Path) -> Option<usize> {
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (folder, file) = match controllers {
            "" => (mount.to_path_buf(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let levels = Path::new(group.trim_start_matches('/')).ancestors();
        levels
            .filter_map(|level| field(&read(folder.join(level).join(file)), ""))
            .min()
    };
    groups.lines().filter_map(limit).min()
}

/// The room that is left under `cap`, if both it and the amount `used` are known.
fn under(cap: Option<usize>, used: Option<usize>, bound: &'static str) -> Option<Room> {
    Some(Room {
        bytes: cap?.saturating_sub(used?),
        bound,
    })
}

/// The room for what is mapped but may never be touched, such as a thread's stack.
pub fn address_room() -> Option<Room> {
    CAPS.address_space.or(CAPS.data)?;
    let status = read("/proc/self/status");
    let mapped = under(
        CAPS.address_space,
        kilobytes(&status, "VmSize:"),
        "the address-space limit (ulimit -v)",
    );
    let data = under(
        CAPS.data,
        kilobytes(&status, "VmData:"),
        "the data limit (ulimit -d)",
    );
    mapped.into_iter().chain(data).min()
}

/// The physical memory that the process holds.
pub fn resident() -> Option<usize> {
    kilobytes(&read("/proc/self/status"), "VmRSS:")
}

/// The room under the tightest of all bounds.
pub fn room() -> Option<Room> {
    let machine = read("/proc/meminfo");
    let free = kilobytes(&machine, "MemAvailable:")
        .map(|free| free + kilobytes(&machine, "SwapFree:").unwrap_or(0));
    let group = under(CAPS.group, resident(), "the control group's limit");
    [address_room(), group, under(free, Some(0), "the machine")]
        .into_iter()
        .flatten()
        .min()
}

/// Whether `bytes` more can be taken. Small amounts always can, because asking the system is slow.
pub fn fits(bytes: usize) -> bool {
    bytes < 4 * MB || room().is_none_or(|room| room.bytes >= bytes.saturating_add(RESERVE))
}

/// An error unless `bytes` more can be taken for `what`.
pub fn afford(bytes: usize, what: impl Display) -> Result<()> {
    if fits(bytes) {
        Ok(())
    } else {
        Err(shortage(bytes, what))
    }
}

/// As `afford`, for a loop of small steps: only one call in some thousands asks the system.
pub fn afford_often(bytes: usize, what: impl Display) -> Result<()> {
    thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });
    if CALLS.replace(CALLS.get() + 1).is_multiple_of(8192) && !fits(bytes) {
        Err(shortage(bytes, what))
    } else {
        Ok(())
    }
}

/// The error that says that `bytes` more cannot be had for `what`.
pub fn shortage(bytes: usize, what: impl Display) -> Diagnostic {
    let left = room().map_or(String::new(), |room| format!(", and {room}"));
    let needed = bytes.saturating_add(RESERVE) / MB;
    refusal(format!(
        "there is not enough memory for {what}: about {needed} MB more are needed{left}"
    ))
}

/// An error about memory, with the usual remedy.
pub fn refusal(message: String) -> Diagnostic {
    Diagnostic::new("limit", message).help(
        "allow more memory, or use fewer --jobs, a shorter `until` or a part of the design; docs/reference/limits.md says what is needed",
    )
}

impl Display for Room {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} leaves {} MB", self.bound, self.bytes / MB)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_above_the_process_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "5000\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/old/memory.limit_in_bytes", "7000\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(group_limit("0::/job/step\n", mount.path()), Some(5000));
        assert_eq!(
            group_limit("5:cpu:/job\n4:memory:/old\n0::/\n", mount.path()),
            Some(7000)
        );
        assert_eq!(group_limit("0::/other\n", mount.path()), None);
    }
}
