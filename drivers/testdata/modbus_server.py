"""Serves three Modbus RTU devices on the port given, with pymodbus doing the encoding."""

import asyncio
import logging
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server.async_io import ModbusSerialServer
from pymodbus.transaction import ModbusRtuFramer

BIG, LITTLE = ">", "<"


def registers(kind, value, byteorder=BIG, wordorder=BIG):
    builder = BinaryPayloadBuilder(byteorder=byteorder, wordorder=wordorder)
    getattr(builder, "add_" + kind)(value)
    return builder.to_registers()


def device(**tables):
    return ModbusSlaveContext(zero_mode=True, **{k: ModbusSequentialDataBlock(0, v) for k, v in tables.items()})


async def main():
    holding = []
    for byteorder in BIG, LITTLE:
        for wordorder in BIG, LITTLE:
            holding += registers("32bit_float", 123.456, byteorder, wordorder)
    holding += registers("32bit_int", -52696) + registers("16bit_int", -2)
    inputs = registers("32bit_uint", 3_000_000_000, wordorder=LITTLE) + registers("16bit_uint", 40_000)
    devices = {1: device(hr=holding), 2: device(ir=inputs), 3: device(hr=[0])}
    server = ModbusSerialServer(ModbusServerContext(devices, single=False), ModbusRtuFramer, port=sys.argv[1], baudrate=115200)
    await server.start()
    await asyncio.Event().wait()


logging.disable(logging.ERROR)  # each exception that the test asks for would be logged
asyncio.run(main())
