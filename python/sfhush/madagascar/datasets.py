"""The public data of the book, by pinned address and checksum."""

from dataclasses import dataclass
from pathlib import Path

import pooch

from sfhush.errors import HushError

ADDRESS = "https://raw.githubusercontent.com"
_CHEN = "chenyk1990/reproducible_research/795d2e2217f21261a0372abc5f503a1d6b601fc6"


@dataclass(frozen=True)
class Dataset:
    """`path` is repository, commit and file. Raw floats need the RSF `axes` that describe them."""

    path: str
    sha256: str
    axes: str = ""

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def find(self, folder: str | None, address: str | None, cache: Path | None = None) -> Path:
        """In the folder if one is given; else in the cache, downloading from `address` if set."""
        cache = cache or Path(pooch.os_cache("sfhush"))
        path = Path(folder or cache, self.name).absolute()
        if not folder and address:
            pooch.get_logger().setLevel("ERROR")
            try:
                downloader = pooch.HTTPDownloader(timeout=20)
                pooch.retrieve(
                    f"{address}/{self.path}",
                    f"sha256:{self.sha256}",
                    self.name,
                    cache,
                    downloader=downloader,
                )
            except OSError as error:
                raise HushError(
                    f"{self.name} could not be downloaded ({type(error).__name__})"
                ) from None
            except ValueError:
                raise HushError(f"the download of {self.name} has the wrong checksum") from None
        if not path.is_file():
            raise HushError(f"{self.name} is not in {folder or 'the cache, and downloads are off'}")
        if pooch.file_hash(str(path)) != self.sha256:
            raise HushError(f"{path} has the wrong checksum")
        return path


DATASETS = {
    "marmousi": Dataset(
        "PyLops/pylops/cca7184e80da3af1ec27173df7905b676799ec23/testdata/avo/poststack_model.npz",
        "79cb823050e839ca80d1f657166ef2dfc148053cc6070100ee18198287320a18",
    ),
    "teapot": Dataset(
        "ahay/src/24dce85a3f6f4954f60452e7acdb03ab52a57809/book/tccs/interpfault/interpfault-teapot/seis.rsf@",
        "a9062f169ad874cbe668570e71abe176098eea10597ed9fa8cb22fd0a4980532",
        "n1=401 d1=0.004 o1=0.6 n2=357",
    ),
    "f3": Dataset(
        "equinor/segyio/ce7bf86e4bee75f3296a5a756fa123e981a04fea/test-data/f3.sgy",
        "6008d05547c6b8f6050cea7ca4683f1be3fac260235cad47eb5e61ee05d2ce23",
    ),
    "elf": Dataset(
        f"{_CHEN}/optnoise/prestack/elfgath.rsf",
        "297b793ddaaece1e7219eeae8b5cd77c3301fd010ae2408b80a8ae38ce3ed523",
    ),
    "alaska": Dataset(
        f"{_CHEN}/nonMada/dlcoh/alaska_1501_534_4ms.bin",
        "f37bce9650fab9475a90b6c5005ed71d2de3f8352797df2e4c9b111ab93ba055",
        "n1=1501 d1=0.004 o1=0 n2=534",
    ),
    "shot": Dataset(
        f"{_CHEN}/sosvmf/field/field.rsf",
        "b0cfd9e0b48c8a2cab5b62eb31705a8e24be4053f86c1ad4de0aeb03e9f679d2",
    ),
    "image": Dataset(
        f"{_CHEN}/orthon/field/image2d.rsf",
        "b55f1e4b23e891c6440bc1a76ea7c774616e438e0657b0d7be72eb4efc09b60e",
    ),
}
