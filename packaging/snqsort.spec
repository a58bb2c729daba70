Name:           snqsort
Version:        1.2.0
Release:        1%{?dist}
Summary:        Faster drop-in replacement for qsort
License:        MIT
Source0:        %{name}-%{version}.tar.xz
BuildRequires:  cmake gcc gcc-c++ meson >= 1.1.0 python3 pkgconfig(cmocka)

%description
snqsort replaces the C library's qsort and gives the same results sooner. It
also has vectorised sorts for integers and floating-point numbers. Installing
it changes no program: it acts only where it is linked or preloaded.

%package devel
Summary:        Development files for snqsort
Requires:       %{name}%{?_isa} = %{version}-%{release}

%description devel
The header, build files and manual pages of snqsort.

%package static
Summary:        Static library of snqsort
Requires:       %{name}-devel%{?_isa} = %{version}-%{release}

%description static
The archive libsnqsort.a, for programs that are linked statically.

%prep
%setup -q

# Meson is called directly, because not every rpm has macros for it.
%build
%{?set_build_flags}
meson setup build --prefix=%{_prefix} --libdir=%{_libdir} --mandir=%{_mandir}
meson compile -C build

%install
meson install -C build --destdir %{buildroot}

%check
meson test -C build --print-errorlogs

%files
%license COPYING
%{_datadir}/doc/snqsort
%{_bindir}/snqsort-run
%{_libdir}/libsnqsort.so.0*
%{_mandir}/man1/snqsort-run.1*

%files devel
%{_includedir}/snqsort.h
%{_libdir}/cmake/snqsort
%{_libdir}/libsnqsort.so
%{_libdir}/pkgconfig/snqsort.pc
%{_mandir}/man3/snqsort*.3*

%files static
%{_libdir}/libsnqsort.a

%changelog
* Thu Dec 24 2026 Snqsort maintainers <maintainers@users.noreply.snqsort.example> - 1.2.0-1
- Prove comparators from their machine code, and sort without calling them
- Speed up the typed sorts
- End the report with a verdict, show flaws in comparators, and add --format=json

* Sun Dec 20 2026 Snqsort maintainers <maintainers@users.noreply.snqsort.example> - 1.1.0-1
- Give glibc's result for comparators that define no order
- Trace comparators on x86-64, and complete the typed family
- Move the archive to snqsort-static

* Sun Dec 20 2026 Snqsort maintainers <maintainers@users.noreply.snqsort.example> - 1.0.0-1
- Initial release
