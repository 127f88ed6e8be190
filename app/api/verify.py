"""`shopproof.verify`: check a certificate against the instance alone."""

import os
from typing import Any

from shopproof.api.inputs import InstanceLike, as_instance, reads_instances
from shopproof.checker import CertificateCheck, check_certificate
from shopproof.core import InputError


@reads_instances
def verify(
    instance: InstanceLike,
    certificate: bytes | str | os.PathLike[str],
    **reading: Any,
) -> CertificateCheck:
    """What the certificate, given as bytes or a path, proves. No solver is loaded."""
    loaded = as_instance(instance, **reading)
    if isinstance(certificate, bytes):
        return check_certificate(loaded, certificate)
    try:
        with open(certificate, "rb") as file:
            return check_certificate(loaded, file)
    except OSError as error:
        raise InputError(error.strerror or str(error), os.fspath(certificate)) from None
