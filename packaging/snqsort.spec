Name:           snqsort
Version:        1.0.0
Release:        1%{?dist}
Summary:        Faster drop-in replacement for qsort
License:        MIT
Source0:        %{name}-%{version}.tar.xz
BuildRequires:  gcc gcc-c++ meson >= 1.0.0 python3 pkgconfig(cmocka)

%description
snqsort replaces the C library's qsort and gives the same results sooner. It
also has vectorised sorts for integers and floating-point numbers. Installing
it changes no program: it acts only where it is linked or preloaded.

%package devel
Summary:        Development files for snqsort
Requires:       %{name}%{?_isa} = %{version}-%{release}

%description devel
The header, static library and manual page of snqsort.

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
%doc README.md
%{_bindir}/snqsort-run
%{_libdir}/libsnqsort.so.0*
%{_mandir}/man1/snqsort-run.1*

%files devel
%{_includedir}/snqsort.h
%{_libdir}/cmake/snqsort
%{_libdir}/libsnqsort.a
%{_libdir}/libsnqsort.so
%{_libdir}/pkgconfig/snqsort.pc
%{_mandir}/man3/snqsort.3*
