//! How much memory this process may use: the machine's, or less if a control group of Linux says so.

use std::path::{Component, Path, PathBuf};

/// Where the system does not tell.
const GUESS: u64 = 8 << 30;

pub fn memory() -> u64 {
    memory_by(&|path| std::fs::read(path).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
}

/// A limit binds every group below its own, so the least on the way up counts.
fn memory_by(read: &dyn Fn(&Path) -> Option<String>) -> u64 {
    let first_number = |text: &str| text.split_whitespace().find_map(|word| word.parse::<u64>().ok());
    let [about, groups, mounts] = ["/proc/meminfo", "/proc/self/cgroup", "/proc/self/mountinfo"]
        .map(|path| read(path.as_ref()).unwrap_or_default());
    let mut least = first_number(&about).map_or(GUESS, |kilobytes| kilobytes << 10);
    for mount in mounts.lines().filter_map(Mount::parse) {
        for folder in mount.own_group(&groups).ancestors().map(|group| mount.point.join(group)) {
            let limits = mount.version.files().iter().filter_map(|file| read(&folder.join(file)));
            least = limits.filter_map(|text| limit(&text)).fold(least, u64::min);
        }
    }
    least
}

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

impl Version {
    fn files(self) -> &'static [&'static str] {
        match self {
            // The statistics also tell of the groups above a container's, which are not mounted in it.
            Version::One => &["memory.limit_in_bytes", "memory.stat"],
            // Past `high` a process is not killed, but it crawls.
            Version::Two => &["memory.max", "memory.high"],
        }
    }
}

/// No limit is written as `max`, or as a huge number.
fn limit(text: &str) -> Option<u64> {
    let inherited = text.lines().find_map(|line| line.strip_prefix("hierarchical_memory_limit "));
    inherited.unwrap_or(text).trim().parse().ok()
}

/// A hierarchy of groups that can limit memory.
struct Mount {
    version: Version,
    /// The group that is seen at `point`.
    root: PathBuf,
    point: PathBuf,
}

impl Mount {
    /// Reads a line of `mountinfo`.
    fn parse(line: &str) -> Option<Mount> {
        let (place, system) = line.split_once(" - ")?;
        let version = match system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => Version::Two,
            ["cgroup", _, settings] if has_memory(settings) => Version::One,
            _ => return None,
        };
        let mut paths = place.split(' ').skip(3).map(|path| path.replace("\\040", " ").replace("\\134", "\\").into());
        Some(Mount { version, root: paths.next()?, point: paths.next()? })
    }

    /// The process's group, from the mount point. It is empty where the mount does not show that group.
    fn own_group<'a>(&self, groups: &'a str) -> &'a Path {
        let own = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let fits = match self.version {
                Version::One => has_memory(controllers),
                Version::Two => controllers.is_empty(),
            };
            fits.then_some(Path::new(group))
        });
        let within = own.and_then(|group| group.strip_prefix(&self.root).ok());
        within.filter(|group| group.components().all(|part| part != Component::ParentDir)).unwrap_or(Path::new(""))
    }
}

fn has_memory(list: &str) -> bool {
    list.split(',').any(|word| word == "memory")
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO: &str = "29 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate";

    /// On a machine of 1,024,000 bytes.
    fn found(groups: &str, mounts: &str, files: &[(&str, &str)]) -> u64 {
        let system =
            [("/proc/meminfo", "MemTotal: 1000 kB\n"), ("/proc/self/cgroup", groups), ("/proc/self/mountinfo", mounts)];
        memory_by(&|path| {
            system.iter().chain(files).find(|file| Path::new(file.0) == path).map(|file| file.1.to_owned())
        })
    }

    #[test]
    fn the_least_limit_of_the_own_group_and_those_above_it_counts() {
        let with = |own, above| {
            let files = [("/cg/a/b/memory.max", own), ("/cg/a/memory.max", above), ("/cg/other/memory.max", "1\n")];
            found("0::/a/b\n", TWO, &files)
        };
        assert_eq!([with("500\n", "max\n"), with("max\n", "400\n"), with("500\n", "400\n")], [500, 400, 400]);
        assert_eq!([with("max\n", "max\n"), with("2000000\n", "max\n")], [1_024_000; 2]);
        assert_eq!(found("0::/\n", TWO, &[("/cg/memory.max", "700\n"), ("/cg/memory.high", "600\n")]), 600);
        assert_eq!(found("0::/../x\n", TWO, &[("/cg/memory.max", "700\n"), ("/cg/../x/memory.max", "1\n")]), 700);
        assert_eq!(memory_by(&|_| None), GUESS);
    }

    #[test]
    fn version_1_counts_on_a_host_and_in_a_container() {
        let groups = "5:cpu,cpuacct:/other\n4:memory:/docker/x\n0::/\n";
        let mounts = |root| {
            format!(
                "37 36 0:33 / /cpu rw - cgroup cgroup rw,cpu\n40 36 0:36 {root} /my\\040cg rw - cgroup cgroup rw,memory\n{TWO}"
            )
        };
        let none = ("/my cg/memory.limit_in_bytes", "9223372036854771712\n");
        assert_eq!(found(groups, &mounts("/"), &[none]), 1_024_000);
        assert_eq!(found(groups, &mounts("/"), &[none, ("/my cg/docker/x/memory.limit_in_bytes", "300\n")]), 300);
        assert_eq!(found(groups, &mounts("/docker/x"), &[("/my cg/memory.limit_in_bytes", "200\n")]), 200);
        let inherited = ("/my cg/memory.stat", "cache 5\nhierarchical_memory_limit 100\n");
        assert_eq!(found(groups, &mounts("/docker/x"), &[none, inherited]), 100);
    }
}
